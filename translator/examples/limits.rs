//! Measures what it costs to refuse each hostile shader, each in a process of its own. `ci/shaders/limits`
//! runs it.

#[path = "../tests/link/hostile.rs"]
mod hostile;

use std::error::Error;
use std::process::{Command, ExitCode};
use std::{env, fs};

const MAX_SECONDS: f64 = 1.0;
const MAX_MEBIBYTES: u64 = 256;
/// Linux reports processor time in these.
const TICKS_PER_SECOND: f64 = 100.0;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<ExitCode> {
    let holds = match env::args().nth(1) {
        Some(index) => measure(hostile::CASES[index.parse::<usize>()?])?,
        None => {
            let run = |index: usize| Command::new(env::current_exe()?).arg(index.to_string()).status();
            let statuses = (0..hostile::CASES.len()).map(run).collect::<std::io::Result<Vec<_>>>()?;
            let held = statuses.iter().filter(|status| status.success()).count();
            println!(
                "{held} of {} are refused within {MAX_SECONDS} s and {MAX_MEBIBYTES} MiB",
                statuses.len()
            );
            held == statuses.len()
        }
    };
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn measure((limit, source): hostile::Case) -> Result<bool> {
    let log = hostile::refusal(&source()).to_string();
    let (seconds, mebibytes) = (processor_seconds()?, peak_mebibytes()?);
    println!("{seconds:5.2} s {mebibytes:4} MiB  {}", log.lines().last().unwrap_or_default());
    Ok(log.contains(limit) && seconds <= MAX_SECONDS && mebibytes <= MAX_MEBIBYTES)
}

/// Unlike the clock, this does not grow on a busy machine.
fn processor_seconds() -> Result<f64> {
    let stat = fs::read_to_string("/proc/self/stat")?;
    let user_and_system = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11).take(2);
    Ok(user_and_system.map(str::parse::<f64>).sum::<std::result::Result<f64, _>>()? / TICKS_PER_SECOND)
}

fn peak_mebibytes() -> Result<u64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("the kernel gives no peak")?;
    Ok(line.trim_end_matches("kB").trim().parse::<u64>()? / 1024)
}
