//! The archive keeps each content once, rebuilds the database, and says what it has lost.

use std::io::Write;

use crate::support::{SEPTEMBER, Sandbox};

const WEEKS: &str = "SELECT week, deaths FROM weekly_deaths ORDER BY week";

fn two_releases() -> Sandbox {
    let sandbox = Sandbox::town("fit = []", "");
    sandbox.run_on(SEPTEMBER).exits(0);
    sandbox.publish(401);
    sandbox.run_on("2017-09-27").exits(0);
    sandbox
}

fn kept_files(sandbox: &Sandbox) -> usize {
    let entries = sandbox.path("graunt-data/releases/town").read_dir().unwrap();
    entries.filter(|it| !it.as_ref().unwrap().path().to_string_lossy().ends_with(".json")).count()
}

#[test]
fn text_is_compressed_and_the_same_content_is_kept_once_however_it_is_packed() {
    let sandbox = two_releases();
    let size: u64 = sandbox.value::<u32>("SELECT bytes FROM releases WHERE release_id = 1").into();
    assert!(sandbox.file_of_release(1).metadata().unwrap().len() < size / 2);
    for (timestamp, release, releases) in [(1, 2, 2), (2, 2, 2), (3, 1, 3)] {
        // An earlier file counts as a release again once the later one has been gone for a week.
        let today = if release == 1 { "2017-10-06" } else { "2017-09-28" };
        let mut packer =
            flate2::GzBuilder::new().mtime(timestamp).write(Vec::new(), Default::default());
        packer.write_all(sandbox.text_of_release(release).as_bytes()).unwrap();
        sandbox.write("town.csv", packer.finish().unwrap());
        sandbox.run_on(today).exits(0);
        assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM releases"), releases);
        assert_eq!(kept_files(&sandbox), 2);
    }
    sandbox.run(&["check", "--data"]).exits(0);
}

#[test]
fn each_release_is_rebuilt_with_the_layout_that_read_it_even_without_its_pipeline() {
    let sandbox = Sandbox::new();
    for (heading, week) in [("burials", 1), ("funerals", 2)] {
        sandbox.own_source("town", &format!("[table]\ndeaths = '{heading}'"));
        sandbox.write("town.csv", format!("week,{heading}\n2017-W0{week},{week}\n"));
        sandbox.run_line("run --only town").exits(0);
    }
    sandbox.write("junk.csv", "no,table\n");
    sandbox.run_line("import town junk.csv").exits(1);
    let (fresh, orphaned) = (sandbox.without_database(), sandbox.without_database());
    std::fs::remove_file(orphaned.path("pipelines/town.toml")).unwrap();
    for it in [fresh, orphaned] {
        it.run(&["rebuild"]).exits(0).says(&["release 3", "refused, as it was before"]);
        assert_eq!(it.rows(WEEKS), ["2017-W01|1", "2017-W02|2"]);
    }
}

#[test]
fn a_lost_or_damaged_file_fails_check_backup_and_rebuild_until_it_is_imported_again() {
    for damage in [None, Some("week,deaths\n")] {
        let sandbox = two_releases();
        sandbox.run_line("backup whole").exits(0);
        let (file, weeks) = (sandbox.file_of_release(2), sandbox.rows(WEEKS));
        damage
            .map_or_else(|| std::fs::remove_file(&file), |text| std::fs::write(&file, text))
            .unwrap();
        let name = file.file_name().unwrap().to_str().unwrap();

        sandbox.run_line("check --data").exits(1).says(&["release 2", name]);
        sandbox.run_line("backup partial").exits(1).says(&["not whole", "release 2"]);
        let fresh = sandbox.without_database();
        for _ in 0..2 {
            fresh.run(&["rebuild"]).exits(1).says(&["release 2", name]);
        }
        sandbox.run_line("reread town").exits(1).says(&["keeps its figures"]);
        assert_eq!(sandbox.rows(WEEKS), weeks);

        for it in [sandbox, fresh] {
            it.run_line("import town town.csv").exits(0).says(&["replaces the lost file"]);
            it.run_line("check --data").exits(0);
            assert_eq!(it.rows(WEEKS), weeks);
        }
    }
}

#[test]
fn the_operator_hears_once_of_a_release_that_was_needed_and_cannot_be_read() {
    let sandbox = two_releases();
    std::fs::remove_file(sandbox.file_of_release(2)).unwrap();
    sandbox.run_line("reject town --release 1 --now 2017-09-28").exits(1).says(&["release 2"]);
    sandbox.run_on("2017-09-29").exits(0);
    let subjects: Vec<_> = sandbox.outbox("operations").into_iter().map(|it| it.subject).collect();
    assert_eq!(subjects, ["Graunt operations: town has releases that cannot be read again"]);
}

#[test]
fn a_database_and_its_manifests_each_make_up_for_what_the_other_lacks() {
    let sandbox = Sandbox::town("fit = []", "");
    sandbox.run_on(SEPTEMBER).exits(0);
    sandbox.run_line("backup old.db").exits(0);
    sandbox.publish(401);
    sandbox.run_on("2017-09-27").exits(0);
    let restored = sandbox.without_database();
    std::fs::rename(restored.path("old.db"), restored.path("graunt-data/graunt.db")).unwrap();
    let first: String = sandbox.value("SELECT manifest_name FROM raw_release WHERE id = 1");
    restored.write(&format!("graunt-data/releases/town/{first}"), "{");
    restored.run_line("check --data").exits(1).says(&[&first]);

    restored.run_on("2017-09-28").exits(0);

    assert_eq!(restored.rows("SELECT * FROM versions"), sandbox.rows("SELECT * FROM versions"));
    restored.run_line("check --data").exits(0);
}
