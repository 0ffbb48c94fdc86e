from chunkparse.cli import main

main()
