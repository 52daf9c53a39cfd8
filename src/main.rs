fn main() -> std::process::ExitCode {
    cornerflow::main()
}
