from lodenav_tools.cli import main

main()
