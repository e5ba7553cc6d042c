version: 1
targets: [agents-md]
budget: 2000
