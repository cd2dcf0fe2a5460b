---
compiled_package_info:
  package_name: visitor
  address_alias_instantiation:
    exams: 424309d3b6b8547ad4708648f62a91c7f21ec9d3387e3b4e836e871ba2c4df29
    std: "0000000000000000000000000000000000000000000000000000000000000001"
    visitor: 000000000000000000000000000000000000000000000000000000000000cafe
    vm: "0000000000000000000000000000000000000000000000000000000000000000"
  source_digest: AB4532FFADC055D50EFA13E2163E46213F77F8E363EF9828AA1DA574FE837FAC
  build_flags:
    dev_mode: true
    test_mode: true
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
dependencies:
  - MoveStdlib
  - exams
bytecode_deps: []
