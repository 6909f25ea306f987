"""Huber and Pfaffermayr (2007): does the size distribution converge in variance and in skewness?"""
