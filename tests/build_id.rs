//! What the build id, which decides whether stored runs are stale, depends on.
#![cfg(feature = "cli")]

#[path = "../build.rs"]
#[expect(dead_code, reason = "only the id is tested")]
mod build;

use std::fs;

#[test]
fn the_id_follows_what_changes_the_binary_and_nothing_else() {
    let root = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &str| fs::write(root.path().join(name), content).unwrap();
    let id = |compiler: &str, setting: [&str; 2]| {
        build::build_id(root.path(), compiler, [setting.map(String::from)].into_iter()).unwrap()
    };
    let usual = || id("1.95", ["PROFILE", "release"]);
    fs::create_dir_all(root.path().join("src/report")).unwrap();
    let mut ids = vec![usual(), id("1.96", ["PROFILE", "release"]), id("1.95", ["PROFILE", "debug"])];
    ids.extend(["CARGO_ENCODED_RUSTFLAGS", "CARGO_PROFILE_RELEASE_LTO", "HOME"].map(|name| id("1.95", [name, "a"])));
    for name in ["Cargo.toml", "Cargo.lock", "src/lib.rs", "src/report/page.html"] {
        ids.extend(["a", "b"].map(|content| {
            write(name, content);
            usual()
        }));
    }
    assert!((0..ids.len()).all(|index| !ids[..index].contains(&ids[index])), "{ids:?}");

    for stray in ["src/.DS_Store", "src/._lib.rs", "src/lib.rs~", "src/lib.rs.orig", "src/report/Thumbs.db"] {
        write(stray, "a");
    }
    #[cfg(unix)]
    for link in ["src/.#lib.rs", "src/gone.rs"] {
        assert!(
            std::process::Command::new("ln")
                .args(["-s", "nowhere", link])
                .current_dir(&root)
                .status()
                .unwrap()
                .success()
        );
    }
    assert_eq!(Some(&usual()), ids.last());
    assert_eq!(id("1.95", ["HOME", "a"]), id("1.95", ["HOME", "b"]));
}
