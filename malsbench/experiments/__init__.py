"""tune and bias. Each plans ordinary studies, and reads them back."""
