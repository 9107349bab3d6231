/* ---- Storage ---- */
