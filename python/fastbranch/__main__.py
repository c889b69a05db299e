from fastbranch._cli.main import main

main()
