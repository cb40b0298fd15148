"""The words that the pages use."""

GLOSSARY = {
    "A, x, b": "The problem is Ax = b: the measurements b are a mix of the columns of A, and x says how much "
    "of each. A has m rows and n columns, usually with m < n, so many x fit.",
    "Atom": "One column of A: a building block, such as a tone or a small patch of an image.",
    "Basis pursuit": "The solution with the least Σ|xᵢ|, found by linear programming. FOCUSS at p = 1 has the "
    "same goal.",
    "Beamforming, MUSIC": "Classic ways to find bearings with an array of antennas: by steering a beam, and from "
    "the eigenvectors of the readings' covariance.",
    "bpp": "Bits per pixel: the size of a compressed file divided by the number of pixels.",
    "CNDL, FDL, AML": "The 2003 paper's dictionary learners: column-normalized, Frobenius-normalized, and "
    "approximate maximum likelihood. They differ in how they keep the atoms from growing or shrinking.",
    "Coherence": "The largest cosine between two atoms. The nearer to 1, the harder they are to tell apart.",
    "Dictionary": "A set of atoms: the matrix A. It is *complete* with as many atoms as dimensions, and "
    "*overcomplete* with more.",
    "Diversity measure": "A function that is small when a few entries of x hold most of its size.",
    "Exact recovery": "Finding the x that generated b, to within one part in a million.",
    "FOCUSS": "The FOCal Underdetermined System Solver. It solves a least-squares problem again and again, "
    "each time favouring the entries that were large the time before.",
    "ICA, PCA": "Independent and principal component analysis: classical ways to find directions in data.",
    "L-curve": "The size of a solution against its error, as λ varies. Its corner is a compromise.",
    "λ (lambda)": "The price of diversity when b is noisy. A larger λ keeps fewer atoms and fits b less closely.",
    "Lorentz curve": "The share of a vector's total that its k largest entries hold, for each k.",
    "Majorization": "x majorizes y when its Lorentz curve is nowhere below y's: x is the more concentrated.",
    "Minimum-norm solution": "The solution with the least energy Σxᵢ². It spreads b over all the atoms.",
    "OMP": "Orthogonal matching pursuit: take the atom that best matches what is left of b, refit, repeat.",
    "p": "The exponent in the cost Σ|xᵢ|ᵖ. At 2 it spreads x out; at 1 and below it makes x sparse.",
    "PSNR": "Peak signal-to-noise ratio, in decibels: how close a picture is to its original. Higher is closer.",
    "Redundancy index": "The number of columns that a solver chose, over the number that generated b.",
    "Schur-concave": "Said of a measure that never rises when a vector becomes more concentrated.",
    "Snapshot": "One of several b whose x share their nonzero places. M-FOCUSS solves for them all at once.",
    "SNR": "Signal-to-noise ratio, in decibels. At 20 dB the noise is a tenth of the signal's size.",
    "Sparse": "Having few nonzero entries. Their number is r, and their places are the *support*.",
}
