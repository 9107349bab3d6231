/* ---- Planning ---- */
