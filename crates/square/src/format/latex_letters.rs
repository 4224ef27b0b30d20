//! The LaTeX commands for the letters of variable names that are not ASCII. The writer and the reader share them.

/// Takes the hexadecimal code point of a letter for which LaTeX has no command without a package.
pub(super) const CODE_POINT_COMMAND: &str = "unicodeletter";

const GREEK_LETTERS: [(char, &str); 41] = [
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ε', "varepsilon"),
    ('ϵ', "epsilon"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('ϑ', "vartheta"),
    ('ι', "iota"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('π', "pi"),
    ('ϖ', "varpi"),
    ('ρ', "rho"),
    ('ϱ', "varrho"),
    ('σ', "sigma"),
    ('ς', "varsigma"),
    ('τ', "tau"),
    ('υ', "upsilon"),
    ('φ', "varphi"),
    ('ϕ', "phi"),
    ('χ', "chi"),
    ('ψ', "psi"),
    ('ω', "omega"),
    ('Γ', "Gamma"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Λ', "Lambda"),
    ('Ξ', "Xi"),
    ('Π', "Pi"),
    ('Σ', "Sigma"),
    ('Υ', "Upsilon"),
    ('Φ', "Phi"),
    ('Ψ', "Psi"),
    ('Ω', "Omega"),
    ('ℓ', "ell"),
];

pub(super) fn find_command(letter: char) -> Option<&'static str> {
    GREEK_LETTERS
        .iter()
        .find(|pair| pair.0 == letter)
        .map(|pair| pair.1)
}

pub(super) fn find_letter(command: &str) -> Option<char> {
    GREEK_LETTERS
        .iter()
        .find(|pair| pair.1 == command)
        .map(|pair| pair.0)
}
