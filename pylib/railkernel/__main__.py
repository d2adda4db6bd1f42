from railkernel.cli import main

main()
