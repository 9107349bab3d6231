/* ---- Streaming ---- */
