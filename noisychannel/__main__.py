from noisychannel.cli import main

main()
