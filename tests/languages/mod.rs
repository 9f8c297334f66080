mod heap;
mod josh;
mod managed;
mod sailfish;
mod sakana;
mod sally;
