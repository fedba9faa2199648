//! The `wldmt` command.

#[global_allocator]
static ALLOCATOR: wldmt::cli::Allocator = wldmt::cli::Allocator;

fn main() -> std::process::ExitCode {
    wldmt::cli::main()
}
