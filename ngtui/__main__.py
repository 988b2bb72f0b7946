from ngtui.cli.main import main

main()
