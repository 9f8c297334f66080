//! How the runtime offers functions and statics to programs.

/// Defines items that the linker finds by name. Nothing in the runtime need refer to them, so each is marked as used.
macro_rules! export {
    () => {};
    ($(#[$attribute:meta])* $visibility:vis static $name:ident as $symbol:literal: $type:ty = $value:expr; $($rest:tt)*) => {
        $(#[$attribute])*
        #[used]
        #[unsafe(export_name = $symbol)]
        $visibility static $name: $type = $value;
        export!($($rest)*);
    };
    ($($(#[$attribute:meta])* $visibility:vis fn $name:ident($($parameter:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block)+) => {$(
        $(#[$attribute])*
        #[unsafe(no_mangle)]
        $visibility extern "C" fn $name($($parameter: $type),*) $(-> $result)? $body

        const _: () = {
            #[used]
            static KEEP: extern "C" fn($($type),*) $(-> $result)? = $name;
        };
    )+};
}
