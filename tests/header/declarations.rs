//! Reads the plain C that cbindgen and gfortran write. Anything else is a panic, never skipped.

use std::collections::BTreeMap;
use std::fmt;

/// A field, a parameter, or a function's name and result.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    pub base: String,
    pub constant: bool,
    pub stars: usize,
    /// `[7]`, or empty.
    pub extent: String,
}

#[derive(Default)]
pub struct Declarations {
    pub constants: Vec<String>,
    pub opaque: Vec<String>,
    pub aliases: BTreeMap<String, Variable>,
    pub structs: BTreeMap<String, Vec<Variable>>,
    /// The result, then the parameters. The type of a callback counts as a function.
    pub functions: BTreeMap<String, Vec<Variable>>,
}

impl Variable {
    fn parse(text: &str) -> Self {
        let (text, extent) = text.split_at(text.find('[').unwrap_or(text.len()));
        let words: Vec<_> = text.split([' ', '*']).collect();
        let meaningful = |word: &&&str| !["", "const", "struct"].contains(word);
        let [base, name] = words.iter().filter(meaningful).collect::<Vec<_>>()[..] else {
            panic!("cannot read the declaration `{text}`");
        };
        Self {
            name: name.to_string(),
            base: base.to_string(),
            constant: words.contains(&"const"),
            stars: text.matches('*').count(),
            extent: extent.to_string(),
        }
    }
}

/// The type alone.
impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constant = if self.constant { "const " } else { "" };
        let stars = "*".repeat(self.stars);
        write!(f, "{constant}{}{stars}{}", self.base, self.extent)
    }
}

impl Declarations {
    pub fn parse(source: &str) -> Self {
        let mut all = Self::default();
        let (mut statement, mut depth) = (String::new(), 0);
        for character in all.preprocess(source).chars() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            if character == ';' && depth == 0 {
                all.add(std::mem::take(&mut statement).trim());
            } else {
                statement.push(character);
            }
        }
        all
    }

    /// Notes the macros that have a value, and returns the code without comments and without the
    /// parts for C++.
    fn preprocess(&mut self, source: &str) -> String {
        let uncommented: String = (source.split("/*"))
            .map(|part| part.split_once("*/").map_or(part, |(_, code)| code))
            .collect();
        let (mut code, mut for_cpp) = (String::new(), false);
        for line in uncommented.replace("\\\n", "").lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["#ifdef", "__cplusplus"] => for_cpp = true,
                ["#else" | "#endif", ..] => for_cpp = false,
                ["#define", name, _, ..] => self.constants.push(name.to_string()),
                _ if for_cpp || line.starts_with('#') => {}
                _ => code.extend([line, " "]),
            }
        }
        code
    }

    fn add(&mut self, statement: &str) {
        let list = |text: &str, separator| -> Vec<_> {
            let items = text.split(separator).map(str::trim);
            let items = items.filter(|item| !["", "void"].contains(item));
            items.map(Variable::parse).collect()
        };
        let statement = statement.trim_start_matches("typedef ");
        if let Some((head, rest)) = statement.split_once('{') {
            let (fields, _) = rest.split_once('}').unwrap();
            let name = head.trim_start_matches("struct").trim();
            self.structs.insert(name.to_string(), list(fields, ';'));
        } else if let Some((head, parameters)) = statement.rsplit_once('(') {
            let result = Variable::parse(&head.replace("(*", "").replace(')', ""));
            let name = result.name.clone();
            let parameters = list(parameters.trim_end_matches(')'), ',');
            (self.functions).insert(name, [vec![result], parameters].concat());
        } else {
            let alias = Variable::parse(statement);
            if statement.starts_with("struct") {
                self.opaque.push(alias.name);
            } else {
                self.aliases.insert(alias.name.clone(), alias);
            }
        }
    }
}
