use crate::Desk;

fn page() -> String {
    std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/command-line.md")).unwrap()
}

#[test]
fn the_commands_in_the_manual_run() {
    let (desk, page) = (Desk::new(), page());
    ["models/box.gltf", "models/more/crate.gltf"].iter().for_each(|name| desk.copy("box.gltf", name));
    let commands: Vec<&str> = page.lines().filter_map(|line| line.strip_prefix("rimlight ")).collect();
    assert!(commands.len() > 10);
    for command in commands {
        desk.ok(command.split(" #").next().unwrap().split(" >").next().unwrap());
    }
}

#[test]
fn the_manual_names_every_flag() {
    let (desk, page) = (Desk::new(), page());
    for command in ["render", "info", "bench", "bake", "backend"] {
        let help = desk.ok(&format!("{command} -h")).out;
        let words = help.split(|c: char| !(c.is_ascii_lowercase() || c == '-'));
        words.filter(|word| word.starts_with("--")).for_each(|flag| assert!(page.contains(flag), "{flag}"));
    }
}
