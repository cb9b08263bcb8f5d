//! `stackgate demo`

use crate::support::{Client, Folder, Process, Reply, assert_mentions, hit_ids};

#[test]
fn the_demo_shows_one_search_giving_different_callers_different_answers() {
    let output = Folder::new().run(&["demo", "--no-serve"]).ok();
    assert_mentions(&output, &["guest", "campus", "admin"]);
    let counts = output.lines().filter_map(|line| line.split_once(" match")?.0.rsplit_once(": ")?.1.parse().ok());
    let counts: Vec<u32> = counts.collect();
    assert_eq!(counts.len(), 5, "{output}");
    assert!(counts[0] > 0 && counts[1..].iter().all(|count| *count > counts[0]), "{output}");
}

/// Sends what curl would for these arguments, once a shell had expanded `$KEY`.
fn curl(url: &str, key: &str, arguments: &str) -> Reply {
    let (mut client, mut method, mut path, mut body) = (Client::new(url), "GET".to_owned(), None, String::new());
    let mut words = shell_words(&arguments.replace("$KEY", key)).into_iter();
    while let Some(word) = words.next() {
        match word.as_str() {
            "-X" => method = words.next().unwrap(),
            "-d" => body = words.next().unwrap(),
            "-H" => {
                client = words.next().unwrap().split_once(": ").map(|(name, value)| client.header(name, value)).unwrap()
            }
            other => path = Some(other.strip_prefix(url).expect("an option, or the demo's own URL").to_owned()),
        }
    }
    client.send(&method, &path.unwrap(), body)
}

fn shell_words(mut line: &str) -> Vec<String> {
    let mut words = Vec::new();
    while let Some(first) = line.chars().next() {
        let (rest, end) = if matches!(first, '\'' | '"') { (&line[1..], first) } else { (line, ' ') };
        let (word, rest) = rest.split_once(end).unwrap_or((rest, ""));
        words.push(word.to_owned());
        line = rest.trim_start();
    }
    words
}

#[test]
fn the_requests_that_the_demo_prints_do_what_it_says() {
    let folder = Folder::new();
    let mut demo = Process::start(&mut folder.command(&["demo", "--listen", "127.0.0.1:0"]));
    let (url, key) = (demo.url(), demo.line_after("KEY="));
    let [as_guest, as_user, close] = [(); 3].map(|()| demo.line_after("curl "));
    let finds = |arguments: &str| hit_ids(&curl(&url, &key, arguments).ok());
    let guests = finds(&as_guest);
    assert!(finds(&as_user).len() > guests.len());
    curl(&url, &key, &close).ok();
    assert_eq!(finds(&as_guest).len(), guests.len() - 1);
}
