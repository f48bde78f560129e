//! Every constant, layout and signature of the Fortran module, as gfortran understands it, against
//! the header. The wrappers' behaviour is tested in `tests/interface`.

use std::collections::BTreeMap;
use std::{fs, process::Command};

use crate::declarations::{Declarations, Variable};
use crate::{GENERATED, evaluate, numbers, output_of, scratch};

const MODULE: &str = include_str!("../../include/pyraquad.f90");

#[test]
#[ignore = "needs gfortran; scripts/test runs it"]
fn every_name_is_public_and_every_constant_equal() {
    let header = Declarations::parse(GENERATED);
    let types = header.structs.keys().chain(&header.opaque);
    let names = types.chain(header.functions.keys());
    let uses: String = names
        .map(|name| format!("use pyraquad, only: {name}\n"))
        .collect();
    let prints: String = (header.constants.iter())
        .map(|name| format!("print *, {name}\n"))
        .collect();
    let directory = scratch("fortran_constants");
    let source = format!("{MODULE}\nuse pyraquad\n{uses}implicit none\n{prints}end\n");
    fs::write(directory.join("constants.f90"), source).unwrap();
    // Nothing of the library is called, so the linker may drop the wrappers that refer to it.
    let drop = match cfg!(target_os = "macos") {
        true => "-Wl,-dead_strip",
        false => "-Wl,--gc-sections",
    };
    let arguments = ["constants.f90", "-ffunction-sections", drop, "-o", "print"];
    output_of((Command::new("gfortran").args(arguments)).current_dir(&directory));
    let values = numbers(&output_of(&mut Command::new(directory.join("print"))));

    let expected = evaluate("c_constants", GENERATED, &header.constants);
    let named = |values| header.constants.iter().zip(values).collect::<Vec<_>>();
    assert_eq!(named(values), named(expected));
    assert_eq!(
        MODULE.matches(", parameter, public").count(),
        header.constants.len()
    );
}

#[test]
#[ignore = "needs gfortran; scripts/test runs it"]
fn layouts_and_signatures_are_the_headers() {
    assert_eq!(differences("fortran_module", MODULE), [""; 0]);
}

#[test]
#[ignore = "needs gfortran; scripts/test runs it"]
fn slips_in_the_module_are_found() {
    let slips = [
        ("c_int32_t), value :: dim", "c_int32_t) :: dim"),
        ("c_int64_t), value :: index", "c_size_t), value :: index"),
        ("c_ptr), intent(out) :: rule", "c_ptr), value :: rule"),
        ("radial_degree, apex_degree", "apex_degree, radial_degree"),
        ("contact_apex_degree(0:6)", "contact_apex_degree(6)"),
        ("pyraquad_stream), value", "pyraquad_pieces), value"),
        ("name=\"pyraquad_rule_get\"", "name=\"pyraquad_rule\""),
    ];
    for (right, wrong) in slips {
        assert!(MODULE.contains(right), "{right}");
        let found = differences("fortran_slip", &MODULE.replace(right, wrong));
        assert!(!found.is_empty(), "{wrong}");
    }
}

/// gfortran's C declarations for the module. It would write the same for `size_t` and `int64_t`,
/// and for a `c_ptr` by value and by reference, so those are replaced by types of their own.
fn prototypes(name: &str, module: &str) -> Declarations {
    let between = |start, end| {
        let first = module.find(start).unwrap();
        &module[first..first + module[first..].find(end).unwrap()]
    };
    let types = between("  type, bind(C)", "  interface pyraquad_matrix_get");
    let body = (types.to_owned() + between("\n  interface\n", "\ncontains\n"))
        .replace("abstract interface", "interface")
        .replace("integer(c_size_t)", "integer(c_short)")
        .replace(" = c_null_ptr", "")
        .replace("type(c_ptr)", "type(address)")
        .replace("type(c_funptr)", "type(pyraquad_callback)");
    let stand_ins = ["address", "pyraquad_callback"]
        .map(|name| format!("type, bind(C) :: {name}\ninteger(c_int) :: i\nend type\n"))
        .concat();
    let source = format!("module m\nuse iso_c_binding\nimplicit none\n{stand_ins}{body}\nend\n");
    let directory = scratch(name);
    fs::write(directory.join("m.f90"), source).unwrap();
    let arguments = ["-fc-prototypes", "-fsyntax-only", "m.f90"];
    let mut gfortran = Command::new("gfortran");
    Declarations::parse(&output_of(gfortran.args(arguments).current_dir(directory)))
}

fn differences(name: &str, module: &str) -> Vec<String> {
    let mut header = Declarations::parse(GENERATED);
    let mut fortran = prototypes(name, module);
    for handle in &header.opaque {
        let fields = fortran.structs.remove(handle).unwrap();
        let fields: Vec<_> = fields.iter().map(Variable::to_string).collect();
        assert_eq!(fields, ["address"], "{handle}");
    }
    let mut actual: BTreeMap<_, _> = (fortran.structs.into_iter())
        .filter(|(name, _)| !["address", "pyraquad_callback"].contains(&name.as_str()))
        .map(|(name, fields)| (name.replace("c_", "pyraquad_"), fields))
        .chain(fortran.functions)
        .collect();

    let mut found = Vec::new();
    let structs = std::mem::take(&mut header.structs);
    for (name, in_c) in structs.iter().chain(&header.functions) {
        let in_fortran = actual.remove(name).unwrap_or_default();
        let agree = |(c, fortran)| agrees(&header, c, fortran, structs.contains_key(name));
        if in_c.len() != in_fortran.len() || !in_c.iter().zip(&in_fortran).all(agree) {
            found.push(format!("{name}: C has {in_c:?}, Fortran {in_fortran:?}"));
        }
    }
    found.extend(actual.keys().map(|name| format!("{name} is not in C")));
    found
}

fn agrees(header: &Declarations, c: &Variable, fortran: &Variable, is_field: bool) -> bool {
    let alias = header.aliases.get(&c.base);
    let base = match alias.map_or(&c.base, |alias| &alias.base).as_str() {
        "int32_t" => "int",
        "int64_t" | "uint64_t" => "long",
        "size_t" => "short",
        "pyraquad_kernel" | "pyraquad_batch_kernel" | "pyraquad_map" => "pyraquad_callback",
        other => other,
    };
    let same_type = if header.opaque.contains(&c.base) {
        fortran.base == base && fortran.stars + 1 == c.stars
    } else if fortran.base == "address" {
        // A field is never by reference, whatever it points to.
        fortran.stars + 1 == if is_field { c.stars.min(1) } else { c.stars }
    } else {
        fortran.base.replace("c_", "pyraquad_") == base
            && fortran.stars == c.stars
            && fortran.constant == c.constant
    };
    same_type && fortran.name == c.name && fortran.extent == c.extent
}
