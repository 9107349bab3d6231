/* ---- Projection ---- */
