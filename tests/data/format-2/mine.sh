echo '{"ready": true}'
while read -r _; do
    echo '{"before": []}'
    echo searching
    echo '{"before": [1], "lower_bound": 1.5, "stats": {"nodes": 12}}'
    echo '{"ready": true}'
done
