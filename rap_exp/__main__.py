from rap_exp.cli.main import main

main()
