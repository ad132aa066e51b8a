//! A regex engine on minimal DFAs.
