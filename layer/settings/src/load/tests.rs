use super::*;
use crate::{LogLevel, Profile, Settings, Version, Workarounds};

/// For a program called `game`, on a machine with no drirc files but those that `variables` lead to.
fn account(variables: &[(&str, &str)], file: Option<&Path>) -> Account {
    let variables = [("DRIRC_CONFIGDIR", "/nonexistent")].iter().chain(variables);
    let loader = Loader::new(variables.map(|&(name, value)| (name.into(), value.into())));
    loader.run(&Program::new("./game".as_ref(), None), file)
}

fn read(variables: &[(&str, &str)]) -> (Settings, Vec<String>) {
    let account = account(variables, None);
    (account.values.settings, account.problems)
}

/// What takes effect, as `name=value`.
fn chosen(variables: &[(&str, &str)]) -> Vec<String> {
    let account = account(variables, None);
    assert_eq!(account.problems, [""; 0]);
    account.choices.iter().map(|choice| format!("{}={}", choice.setting.name(), choice.value)).collect()
}

#[test]
fn variables_set_their_fields() {
    let (settings, problems) = read(&[
        ("VERGLAS_GL_VERSION", "2.1"),
        ("VERGLAS_VSYNC", "off"),
        ("VERGLAS_EXTENSIONS", "-GL_ARB_sync, +GL_EXT_bgra"),
        ("VERGLAS_STRICT_GLSL", "1"),
    ]);
    assert_eq!(problems, [""; 0]);
    assert_eq!(settings.gl_version, Some(Version { major: 2, minor: 1 }));
    assert_eq!(settings.vsync, Some(false));
    let overrides: Vec<_> = settings.extensions.iter().map(|e| (e.name.as_str(), e.enabled)).collect();
    assert_eq!(overrides, [("GL_ARB_sync", false), ("GL_EXT_bgra", true)]);
    assert!(settings.strict_glsl);
}

#[test]
fn a_bad_value_names_the_nearest_right_one_and_keeps_the_default() {
    let (settings, problems) = read(&[("VERGLAS_LOG", "debgu"), ("VERGLAS_FRAME_CAP", "60")]);
    assert_eq!(problems, ["VERGLAS_LOG: `debgu` is unknown; did you mean `debug`?"]);
    assert_eq!((settings.log, settings.frame_cap), (LogLevel::Warn, Some(60)));
}

#[test]
fn a_misspelt_variable_or_version_names_the_nearest_right_one() {
    let (settings, problems) = read(&[
        ("VERGLAS_FRAMECAP", "60"),
        ("VERGLAS_GL_VERSION", "3.3COMPAT"),
        ("VERGLAS_ES_VERSION", "9"),
        ("VERGLAS_LOG", ""),
    ]);
    let expected = [
        "VERGLAS_ES_VERSION: `9` is unknown; did you mean `3.2`?",
        "VERGLAS_FRAMECAP: no such setting; did you mean `VERGLAS_FRAME_CAP`?",
        "VERGLAS_GL_VERSION: `3.3COMPAT` is unknown; did you mean `3.3`?",
    ];
    assert_eq!(problems, expected);
    assert_eq!(settings, Settings::default());
}

#[test]
fn a_file_without_an_end_is_refused() {
    let problems = account(&[], Some(Path::new("/dev/zero"))).problems;
    assert_eq!(problems, ["/dev/zero: it is not a file of at most 1 MiB"]);
}

#[test]
fn mesas_variables_mean_what_they_do_there() {
    for (name, value, expected) in [
        ("MESA_GL_VERSION_OVERRIDE", "3.3", &["gl-version=3.3"][..]),
        ("MESA_GL_VERSION_OVERRIDE", "4.5COMPAT", &["gl-version=4.5", "profile=compatibility"]),
        ("MESA_GL_VERSION_OVERRIDE", "3.2FC", &["gl-version=3.2", "profile=forward-compatible"]),
        ("MESA_GL_VERSION_OVERRIDE", "", &[]),
        ("LIBGL_ALWAYS_SOFTWARE", "true", &["device=software"]),
        ("LIBGL_ALWAYS_SOFTWARE", "0", &[]),
        ("vblank_mode", "1", &["initial-vsync=off"]),
        ("vblank_mode", "3", &["vsync=on"]),
        ("force_glsl_version", "0", &[]),
        ("allow_rgb10_configs", "false", &["hide-deep-color=on"]),
    ] {
        assert_eq!(chosen(&[(name, value)]), expected, "{name}={value}");
    }
}

#[test]
fn every_name_of_mesas_leads_to_a_setting() {
    for (name, _) in mesa::VARIABLES.iter().chain(mesa::OPTIONS) {
        let values = ["true", "3", "3.0", "130", "GL_A", "A:B"];
        assert!(values.iter().any(|value| read(&[(name, value)]).1.is_empty()), "{name}");
    }
}

#[test]
fn a_bad_value_of_mesas_is_named_and_spoils_nothing_else() {
    let variables =
        [("MESA_GL_VERSION_OVERRIDE", "9.9COMPAT"), ("vblank_mode", "7"), ("force_gl_vendor", "ATI")];
    let account = account(&variables, None);
    let expected = [
        "vblank_mode: `7` is not 0, 1, 2 or 3",
        "MESA_GL_VERSION_OVERRIDE: `9.9` is unknown; did you mean `4.6`?",
    ];
    assert_eq!(account.problems, expected);
    assert_eq!(
        account.values.workarounds,
        Workarounds { vendor: Some("ATI".into()), ..Workarounds::default() }
    );
}

#[test]
fn our_own_settings_win_and_lists_of_extensions_add_up() {
    let variables = [("MESA_GL_VERSION_OVERRIDE", "3.3FC"), ("VERGLAS_GL_VERSION", "2.1")];
    assert_eq!(chosen(&variables), ["gl-version=2.1"]);
    let (settings, _) = read(&[
        ("VERGLAS_EXTENSIONS", "+GL_A"),
        ("MESA_EXTENSION_OVERRIDE", "-GL_A -GL_B"),
        ("mesa_extension_override", "-GL_C"),
        ("disable_arb_gpu_shader5", "true"),
    ]);
    let changes: Vec<_> = settings.extensions.iter().map(|change| (&*change.name, change.enabled)).collect();
    assert_eq!(changes, [("GL_ARB_gpu_shader5", false), ("GL_A", false), ("GL_B", false), ("GL_A", true)]);
}

#[test]
fn strictness_turns_workarounds_off() {
    let with = |strictness| {
        account(
            &[("force_glsl_abs_sqrt", "true"), ("force_compat_profile", "true"), (strictness, "on")],
            None,
        )
        .values
    };
    let Values { workarounds, .. } = with("VERGLAS_STRICT_GLSL");
    assert_eq!((workarounds.absolute_roots, workarounds.profile), (false, Some(Profile::Compatibility)));
    let Values { settings, workarounds } = with("VERGLAS_STRICT");
    assert_eq!((workarounds.absolute_roots, workarounds.profile, settings.strict_glsl), (false, None, true));
}

#[test]
fn each_source_overrides_those_before_it() {
    let folder = std::env::temp_dir().join(format!("verglas-sources-{}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    let place = folder.to_str().unwrap();
    let mut variables = vec![("DRIRC_CONFIGDIR", place), ("HOME", place)];
    let file = folder.join("config.toml");
    let vendor = |variables: &[(&str, &str)]| {
        let choice = account(variables, Some(&file)).choices.remove(0);
        format!("{} from {}", choice.value, choice.origin).replace(place, "")
    };
    let write = |name: &str| {
        let option = format!("<option name='force_gl_vendor' value='{name}'/>");
        let text = format!(
            "<driconf><device><application executable='game'>\n{option}</application></device></driconf>"
        );
        fs::write(folder.join(name), text).unwrap();
    };
    ["10.conf", "00.conf", "20.conf.old"].into_iter().for_each(write);
    assert_eq!(vendor(&variables), "10.conf from /10.conf:2: force_gl_vendor");
    write(".drirc");
    assert_eq!(vendor(&variables), ".drirc from /.drirc:2: force_gl_vendor");
    variables.push(("force_gl_vendor", "a"));
    assert_eq!(vendor(&variables), "a from force_gl_vendor");
    fs::write(&file, "[game]\nvendor = 'b'").unwrap();
    assert_eq!(vendor(&variables), "b from /config.toml:2");
    variables.push(("VERGLAS_VENDOR", "c"));
    assert_eq!(vendor(&variables), "c from VERGLAS_VENDOR");
    fs::remove_dir_all(folder).unwrap();
}
