from move_emu.cli import main

main()
