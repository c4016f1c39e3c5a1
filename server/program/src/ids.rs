//! Typed indexes into a lowered program.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        /// The language's limits keep every index far below 2³².
        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }
    };
}

id! {
    /// One cell of shared memory.
    Address
}
id! {
    /// One `proc` item, which declares one process or several.
    FamilyId
}
id! {
    /// A loop of one process. Each call of a function has its own copies of the body's.
    LoopId
}

id! {
    /// A place in a process's code.
    Pc
}
id! {
    /// One running process.
    ProcessId
}
id! {
    /// A register of one process.
    RegisterId
}
id! {
    /// A statement of one process. Each call of a function has its own copies of the body's.
    StatementId
}
id! {
    /// A statement in the text, whichever process runs it and in whichever call.
    OriginId
}
id! {
    /// A label of one process, or a named condition.
    TargetId
}
