mod heap;
mod josh;
mod managed;
mod notation;
mod sailfish;
mod sakana;
mod sally;
mod scaly;
