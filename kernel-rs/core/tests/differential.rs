//! Lets `make mutants` judge a mutated core by the Python tests that compare it with the references.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

#[test]
#[ignore = "replaces the extension in pylib, so it is for the copy that cargo-mutants makes"]
fn the_kernel_agrees_with_the_references() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (python, tests) = (env::var("PYO3_PYTHON")?, env::var("RAILKERNEL_MUTANT_TESTS")?);
    let built = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--package", "railkernel-python", "--target-dir", "target/ext"])
        .env("PYO3_BUILD_EXTENSION_MODULE", "1")
        .current_dir(&root)
        .status()?;
    assert!(built.success());
    let extension = root.join(format!("target/ext/debug/{DLL_PREFIX}_kernel{DLL_SUFFIX}"));
    fs::copy(extension, root.join("pylib/railkernel/_kernel.abi3.so"))?;
    let tested = Command::new(python)
        .args(["-m", "pytest", "--quiet", "--exitfirst", "-p", "no:schemathesis"])
        .args(tests.split_whitespace())
        .env("PYTHONPATH", "pylib")
        .current_dir(&root)
        .status()?;
    assert!(tested.success());
    Ok(())
}
