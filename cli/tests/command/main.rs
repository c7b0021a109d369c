//! The command, run as a user runs it.

mod added;
mod archives;
mod defects;
mod diagram;
mod doc;
mod generate;
mod home;
#[cfg(target_os = "linux")]
mod limits;
mod loaded;
mod models;
mod release;
mod reports;
mod views;
mod xml;

use std::io::Write;
use std::process::{Command, Stdio};

const COTTAGE: &str = include_str!("../../../examples/cottage.ifc");

/// No test may see the schemas that the user has added.
const EMPTY_HOME: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/empty-home");

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_doorstep"));
    command.args(arguments).current_dir("..").env("DOORSTEP_HOME", EMPTY_HOME).env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn run_on(input: &str, arguments: &[&str]) -> Run {
    finish(command(arguments), input)
}

fn finish(mut command: Command, input: &str) -> Run {
    let mut child = command.spawn().expect("the command");
    // A command that refuses its input early closes the pipe.
    let _ = child.stdin.take().expect("its input").write_all(input.as_bytes());
    let output = child.wait_with_output().expect("its output");
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).expect("UTF-8"));
    Run { status: output.status.code().expect("an exit status"), out, err }
}

fn run(arguments: &[&str]) -> Run {
    run_on("", arguments)
}

#[test]
fn schemas_and_completions_are_listed() {
    assert!(run(&["schemas"]).out.lines().any(|line| line.starts_with("IFC4X3_DOORS") && line.contains("IFC4X3*")));
    assert!(run(&["completions", "bash"]).out.contains("--syntax-only"));
}

#[test]
fn what_cannot_be_done_exits_2_with_the_cause() {
    let cases: [(&[&str], &str); 12] = [
        (&["validate", "examples/cottage.ifc", "--rule-set", "windows"], "no rule set"),
        (&["doors", "examples/cottage.ifc", "--strict"], "for --check"),
        (&["migrate", "examples/cottage.ifc", "--to", "IFC4X3", "--out", "-"], "not standard output"),
        (&["validate", "nowhere.ifc"], "nowhere.ifc"),
        (&["validate", "examples"], "a folder"),
        (&["validate", "schema/IFC4_DOORS.exp"], "an EXPRESS schema"),
        (&["validate", "examples/cottage.ifc", "--schema", "IFC9"], "IFC4_DOORS"),
        (&["show", "examples/cottage.ifc", "#999"], "no instance #999"),
        (&["show", "examples/cottage.ifc", "IfcDor"], "IfcDor"),
        (&["check", "examples/cottage.ifc"], "a Part 21 model"),
        (&["check", "IFC9"], "IFC4_DOORS"),
        (
            &["migrate", "examples/cottage.ifc", "--to", "IFC4", "--out", "examples/../examples/cottage.ifc"],
            "never changed",
        ),
    ];
    for (arguments, word) in cases {
        let run = run(arguments);
        assert!(run.status == 2 && run.err.contains(word), "{arguments:?}: {}", run.err);
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let (reader, writer) = std::io::pipe().expect("a pipe");
    drop(reader);
    for format in ["text", "json", "step"] {
        let mut show = command(&["show", "examples/cottage.ifc", "--format", format]);
        let output = show.stdout(writer.try_clone().expect("the pipe")).output().expect("the command");
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
}
