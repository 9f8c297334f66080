mod building;
mod other_readers;
mod watching;
