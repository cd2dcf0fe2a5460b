---
compiled_package_info:
  package_name: groth16
  address_alias_instantiation:
    Extensions: "0000000000000000000000000000000000000000000000000000000000000001"
    aptos_framework: "0000000000000000000000000000000000000000000000000000000000000001"
    aptos_std: "0000000000000000000000000000000000000000000000000000000000000001"
    groth16: b32b652d0f1e5746112dd791aa8e264687ae02bb4c2040aadc7ae7ca74430502
    std: "0000000000000000000000000000000000000000000000000000000000000001"
    vm: "0000000000000000000000000000000000000000000000000000000000000000"
  source_digest: 18AC6C21AB8FDAB0EA9939A447B7A6CFBA506924B41A7D6B982984893C5E0A8B
  build_flags:
    dev_mode: false
    test_mode: false
    verify_mode: false
    override_std: ~
    generate_docs: false
    generate_abis: false
    generate_move_model: true
    full_model_generation: true
    install_dir: ~
    force_recompilation: false
    additional_named_addresses: {}
    forced_named_addresses: {}
    fetch_deps_only: false
    skip_fetch_latest_git_deps: true
    compiler_config:
      bytecode_version: 9
      known_attributes:
        - bytecode_instruction
        - deprecated
        - event
        - expected_failure
        - "fmt::skip"
        - legacy_entry_fun
        - "lint::allow_unsafe_randomness"
        - "lint::skip"
        - module_lock
        - "mutation::skip"
        - native_interface
        - persistent
        - randomness
        - resource_group
        - resource_group_member
        - test
        - test_only
        - verify_only
        - view
      skip_attribute_checks: false
      compiler_version: V2_0
      language_version: "2.4"
      experiments:
        - optimize=on
      print_errors: true
dependencies:
  - AptosStdlib
  - MoveStdlib
bytecode_deps: []
