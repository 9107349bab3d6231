/* ---- Recovery ---- */
