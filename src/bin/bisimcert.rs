//! The prover and everything else; see `bisimcert --help`.

fn main() -> std::process::ExitCode {
    bisimcert::cli::main()
}
