---
compiled_package_info:
  package_name: excess
  address_alias_instantiation:
    excess: "00000000000000000000000000000000000000000000000000000000000000e0"
  source_digest: CB17C46AC0F5C0DF453F318A47BAF129D3AB9CCF62552B8E68AFCCD6D78FD9A0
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
      bytecode_version: 10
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
dependencies: []
bytecode_deps: []
