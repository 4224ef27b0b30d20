mod lrat;
mod number;
