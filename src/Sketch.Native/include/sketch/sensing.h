/* ---- Sensing ---- */
