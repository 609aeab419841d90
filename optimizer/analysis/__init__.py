"""Work on plans and fronts: choosing, comparing, what-ifs, studies and figures."""
