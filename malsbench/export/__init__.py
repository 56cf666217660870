"""`malsbench export`: a study in other tools' formats, or packed for a reviewer."""
