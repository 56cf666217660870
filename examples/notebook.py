import malsbench

runs = malsbench.load("results/reference")  # a DataFrame with a row for each run
chosen = runs[(runs["dim"] == 50) & runs["algorithm"].isin(["ma-ssw", "de"])]
results = malsbench.compare(chosen, control="de", rename={"ma-ssw": "MA-SSW-Chains"})
print(results.wilcoxon)
print(results.per_function.query("verdict == 'better'"))
