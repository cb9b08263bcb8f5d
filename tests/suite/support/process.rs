//! The real binary, run in a folder of its own.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use super::{Client, Data, is_solr, with_small_containers};

pub const ADMIN_KEY: &str = "an-admin-key-for-tests";

pub struct Folder(pub Data);

impl Folder {
    pub fn new() -> Self {
        Self(Data::new())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The binary, with none of the developer's own Stackgate settings. `--data data` stands for either back end.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stackgate"));
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("STACKGATE_")) {
            command.env_remove(name);
        }
        let mut arguments = Vec::from_iter(arguments.iter().map(|argument| argument.to_string()));
        if let Some(at) = arguments.windows(2).position(|pair| pair == ["--data", "data"])
            && let Some(collection) = self.0.collection()
        {
            arguments.splice(at..at + 2, ["--solr".to_owned(), collection.urls()]);
        }
        // A killed demo cannot remove its own temporary directory.
        command.args(arguments).current_dir(self.0.path()).env("TMPDIR", self.0.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments), b"")
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// The standard error of a run that must have exited with 1.
    #[track_caller]
    pub fn failure(self) -> String {
        assert_eq!(self.code, Some(1), "{self:?}");
        self.stderr
    }
}

/// A running command. Dropping it kills it with no chance to tidy up, as `kill -9` does.
pub struct Process {
    child: Child,
    stdout: BufReader<ChildStdout>,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
        Self { stdout: BufReader::new(child.stdout.take().unwrap()), child }
    }

    /// Reads on to the next line that starts with `prefix`, and gives the rest of it.
    pub fn line_after(&mut self, prefix: &str) -> String {
        let mut lines = (&mut self.stdout).lines().map(Result::unwrap);
        let rest = lines.find_map(|line| line.trim().strip_prefix(prefix).map(str::to_owned));
        rest.unwrap_or_else(|| panic!("the process ended without printing {prefix:?}"))
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        assert!(Command::new("kill").args(["-s", name, &self.id().to_string()]).status().unwrap().success());
    }

    /// Waits for it to end by itself.
    pub fn exit_code(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }

    pub fn url(&mut self) -> String {
        self.line_after("Listening on ")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// A server's standard error, of which a failing test shows all but the ordinary requests.
struct Log(PathBuf);

impl Drop for Log {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let text = std::fs::read_to_string(&self.0).unwrap_or_default();
            text.lines().filter(|line| !line.contains(r#""level":"info""#)).for_each(|line| eprintln!("{line}"));
        }
    }
}

/// `stackgate serve` on a free loopback port, with the folder's data. On Solr it is two processes,
/// and its clients ask them by turns.
pub struct Server {
    pub processes: Vec<Process>,
    log: Log,
    pub folder: Folder,
    pub url: String,
    pub guest: Client,
    pub admin: Client,
}

impl Server {
    pub fn start(config: &str, documents: &[Value]) -> Self {
        let folder = Folder::new();
        folder.write("stackgate.toml", with_small_containers(config));
        let server = Self::start_in(folder);
        if !documents.is_empty() {
            server.admin.push(documents).ok();
        }
        server
    }

    pub fn start_in(folder: Folder) -> Self {
        let command = folder.command(&["serve", "--data", "data"]);
        Self::running(folder, command, if is_solr() { 2 } else { 1 })
    }

    /// One process in front of Solr, whichever back end other tests are on.
    pub fn in_front_of(urls: &str, config: &str) -> Self {
        let folder = Folder::new();
        folder.write("stackgate.toml", config);
        let command = folder.command(&["serve", "--solr", urls]);
        Self::running(folder, command, 1)
    }

    pub fn log(&self) -> String {
        let read = || std::fs::read_to_string(&self.log.0).unwrap();
        // Lines are written in order, a little after their requests.
        if let Ok(last) = self.guest.try_send("GET", "/healthz", b"") {
            super::eventually("the log caught up", || {
                read().contains(last.header("x-request-id")) && read().ends_with('\n')
            });
        }
        read()
    }

    /// As `host:port`.
    pub fn address(&self) -> &str {
        self.url.split_once("//").unwrap().1
    }

    pub fn running(folder: Folder, mut command: Command, processes: usize) -> Self {
        command.args(["--listen", "127.0.0.1:0"]).env("STACKGATE_ADMIN_KEY", ADMIN_KEY);
        let log = Log(folder.path("log"));
        command.stderr(std::fs::File::options().create(true).append(true).open(&log.0).unwrap());
        let mut processes = Vec::from_iter((0..processes).map(|_| Process::start(&mut command)));
        let urls = Vec::from_iter(processes.iter_mut().map(Process::url));
        let guest = Client::by_turns(&urls);
        Self { processes, log, folder, url: urls[0].clone(), admin: guest.key(ADMIN_KEY), guest }
    }

    /// The same data under other settings.
    pub fn restarted_with(self, config: &str) -> Self {
        let folder = self.kill();
        folder.write("stackgate.toml", config);
        // A data directory follows new settings by itself. A collection has to be told.
        is_solr().then(|| folder.run(&["rebuild", "--data", "data"]).ok());
        Self::start_in(folder)
    }

    pub fn kill(self) -> Folder {
        self.folder
    }

    /// Makes a key that is named after its scopes, as in `search-index`.
    pub fn new_key(&self, scopes: &[&str]) -> String {
        let created = self.admin.send("POST", "/v1/keys", json!({"name": scopes.join("-"), "scopes": scopes})).ok();
        created["key"].as_str().unwrap().to_owned()
    }

    pub fn with_scopes(&self, scopes: &[&str]) -> Client {
        self.guest.key(&self.new_key(scopes))
    }

    /// The admin key, speaking for a user.
    pub fn user(&self, name: &str) -> Client {
        self.admin.user(name)
    }

    /// Runs a command against this server, with the admin key.
    pub fn run(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.folder.command(arguments).args(["--url", &self.url]).env("STACKGATE_KEY", ADMIN_KEY), b"")
    }
}
