import json

from publishers import BANK, SHOP, module

from move_emu.project import code


def test_a_folder_with_no_mv_file_is_read_for_lists_of_modules(tmp_path):
    for id_ in (SHOP, BANK):
        listed = [{"bytecode": "0x" + module(id_=id_).hex()}]
        (tmp_path / f"{id_[1]}.json").write_text(json.dumps(listed))
    assert set(code.by_name([tmp_path])) == {SHOP, BANK}
    (tmp_path / "shop.mv").write_bytes(module())
    assert set(code.by_name([tmp_path])) == {SHOP}
