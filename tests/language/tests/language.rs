//! Each part of EXPRESS, through generated code.

mod language {
    mod aggregates;
    mod combinations;
    mod expressions;
    mod hazards;
    mod inheritance;
    mod migration;
    mod modules;
}
