// First fit in WSPT order, as an outside solver with `input = "text"`. It works with any calendar.
// Build it with: c++ -O2 -o first_fit first_fit.cpp

#include <algorithm>
#include <cmath>
#include <iostream>
#include <iterator>
#include <map>
#include <vector>

// Times and weights have up to six decimals. They are kept as whole millionths, so that sums are exact.
using Amount = long long;

struct Job {
    int number;
    Amount p, w;
};

struct Maintenance {
    Amount start, latest_start;
    std::map<Amount, Amount> duration_from_load;
};

Amount read_amount() {
    long double value;
    std::cin >> value;
    return std::llround(value * 1e6L);
}

Maintenance read_maintenance() {
    Maintenance maintenance;
    maintenance.start = read_amount();
    maintenance.latest_start = read_amount();
    int steps, are_exact;
    std::cin >> steps >> are_exact;
    for (int step = 0; step < steps; ++step) {
        Amount load = read_amount();
        maintenance.duration_from_load[load] = read_amount();
    }
    return maintenance;
}

long double time_per_weight(const Job& job) { return job.p == 0 ? 0 : static_cast<long double>(job.p) / job.w; }

int main() {
    std::size_t n, m;
    bool repeat;
    std::cin >> n >> m >> repeat;
    Amount every = read_amount();
    double time_limit, seed, epsilon;  // This rule needs none of them.
    std::cin >> time_limit >> seed >> epsilon;

    std::vector<Job> waiting;
    for (std::size_t j = 1; j <= n; ++j) waiting.push_back({static_cast<int>(j), read_amount(), read_amount()});
    std::vector<Maintenance> calendar;
    for (std::size_t k = 0; k < m; ++k) calendar.push_back(read_maintenance());
    std::stable_sort(waiting.begin(), waiting.end(),
                     [](const Job& a, const Job& b) { return time_per_weight(a) < time_per_weight(b); });

    Amount now = 0;
    Amount origin = 0;  // The time from which the start of the next maintenance counts.
    std::cout << "{\"periods\": [";
    for (std::size_t period = 0; !waiting.empty(); ++period) {
        const Maintenance& next = calendar[period % m];
        bool is_endless = period == m && !repeat && every == 0;

        std::vector<Job> later;
        Amount load = 0;
        const char* separator = "";
        std::cout << (period > 0 ? ", [" : "[");
        for (const Job& job : waiting) {
            if (is_endless || now + load + job.p <= origin + next.latest_start) {
                load += job.p;
                std::cout << separator << job.number;
                separator = ", ";
            } else {
                later.push_back(job);
            }
        }
        std::cout << "]";
        waiting = later;

        Amount duration = std::prev(next.duration_from_load.upper_bound(load))->second;
        now = std::max(now + load, origin + next.start) + duration;
        if (repeat) {
            origin = now;
        } else if ((period + 1) % m == 0) {
            origin += every;
        }
    }
    std::cout << "]}" << std::endl;
}
