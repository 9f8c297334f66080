//! The programs in the manual compile, and its links lead somewhere.

use std::path::PathBuf;

use shoal_engine::lang::{LANGUAGES, Language};

use crate::support::{Project, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let list =
        |folder: &str| std::fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let paths = ["", "docs", "docs/languages"].into_iter().flat_map(list);
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// A fence that is tagged with a language holds a whole program. With a file name after the tag, it is one that
/// the page's programs can import.
#[test]
fn every_program_in_the_manual_builds() {
    let mut languages_seen = Vec::new();
    for (page, text) in pages() {
        let project = Project::new();
        let fences = text.split("```").skip(1).step_by(2).filter_map(|fence| fence.split_once('\n'));
        let mut programs = Vec::new();
        for (tag, source) in fences {
            match (tag.split_once(' '), Language::named(tag)) {
                (Some((_, name)), _) => project.write(name, source),
                (None, Some(language)) => programs.push((language, source)),
                (None, None) => {}
            }
        }
        for (language, source) in programs {
            let file = format!("example.{}", language.extensions[0]);
            project.write(&file, source);
            let built = project.shoal(&["build", &file]);
            assert_eq!((built.status, built.stderr.as_str()), (Some(0), ""), "in {}", page.display());
            languages_seen.push(language);
        }
    }
    assert!(LANGUAGES.iter().all(|language| languages_seen.contains(language)), "a language has no example");
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(repository("README.md")).unwrap();
    for (page, text) in pages() {
        let prose: String =
            text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                target.contains("://") || page.with_file_name("").join(target).exists(),
                "{} links to {target}",
                page.display()
            );
        }
        let name = page.strip_prefix(repository("")).unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || readme.contains(&format!("({name})")),
            "the README does not list {name}"
        );
    }
}
