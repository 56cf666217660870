"""One algorithm from each family that recent large-scale papers compare against."""
