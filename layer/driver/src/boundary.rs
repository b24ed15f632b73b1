//! The C boundary of GLX and EGL: how their functions are declared, and the types they take.
//!
//! The pointer types here have no constructor. A value comes only from a caller, who is bound by the
//! specification to pass a valid one, so their methods are safe and handlers need no `unsafe`.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

/// The address of a function, or null.
pub type FunctionPointer = *const c_void;

/// X's `Bool`, and `EGLBoolean`.
#[repr(transparent)]
#[derive(Clone, Copy, Default)]
pub struct Boolean(c_int);

impl From<bool> for Boolean {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl From<Boolean> for bool {
    fn from(value: Boolean) -> Self {
        value.0 != 0
    }
}

/// A list of attributes from the caller, which may be null.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Attributes<T>(*const T);

impl<T: Copy + PartialEq + TryFrom<c_int>> Attributes<T> {
    /// The words of the list.
    ///
    /// # Safety
    /// The list has no length, so the caller must stop at its terminator.
    pub unsafe fn words(self) -> impl Iterator<Item = T> {
        // SAFETY: the list is readable up to its terminator, and the caller goes no further.
        (0..).map_while(move |index| (!self.0.is_null()).then(|| unsafe { self.0.add(index).read() }))
    }

    /// The names and values before the name `end`. Each pair is read when it is asked for.
    ///
    /// The other window system's terminator ends the list too, as a last name that is its own value.
    pub fn pairs(self, end: T) -> impl Iterator<Item = (T, T)> {
        let is_terminator = |name: T| {
            [0, verglas_tokens::egl::NONE]
                .into_iter()
                .any(|last| T::try_from(last).is_ok_and(|last| last == name))
        };
        // SAFETY: nothing is read after a name that could be the terminator.
        let mut rest = Some(unsafe { self.words() });
        std::iter::from_fn(move || {
            let mut words = rest.take()?;
            let name = words.next().filter(|name| *name != end)?;
            if is_terminator(name) {
                return Some((name, name));
            }
            let value = words.next()?;
            rest = Some(words);
            Some((name, value))
        })
    }
}

/// The name of a function, from the caller.
#[repr(transparent)]
pub struct Name(*const c_char);

impl Name {
    pub fn as_str(&self) -> &str {
        if self.0.is_null() {
            return "";
        }
        // SAFETY: the caller passes a C string.
        unsafe { CStr::from_ptr(self.0) }.to_str().unwrap_or_default()
    }
}

/// What the caller holds for one of our objects. It is the object's address, so that it differs from
/// the handles of other glvnd vendors, but it is only ever looked up, never followed.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Handle(pub usize);

impl Handle {
    pub const NONE: Self = Self(0);

    pub fn of<T>(object: &T) -> Self {
        Self(std::ptr::from_ref(object).addr())
    }

    /// `None` for the null handle.
    pub fn given(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

/// The objects of one kind that the caller has handles to.
pub struct Handles<T>(Mutex<FxHashMap<Handle, Arc<T>>>);

impl<T> Handles<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(FxHashMap::with_hasher(rustc_hash::FxBuildHasher)))
    }

    pub fn insert(&self, object: T) -> Handle {
        let object = Arc::new(object);
        let handle = Handle::of(&*object);
        self.0.lock().insert(handle, object);
        handle
    }

    pub fn get(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().get(&handle).cloned()
    }

    pub fn any(&self, mut test: impl FnMut(&T) -> bool) -> bool {
        self.0.lock().values().any(|object| test(object))
    }

    pub fn remove(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().remove(&handle)
    }

    pub fn remove_where(&self, mut doomed: impl FnMut(&T) -> bool) -> Vec<Arc<T>> {
        self.0.lock().extract_if(|_, object| doomed(object)).map(|(_, object)| object).collect()
    }
}

/// What a handler returns, as a way to make the `T` that its function returns.
pub trait Outcome<T> {
    /// Reports any error in the way of the API.
    fn finish(self, function: &'static str) -> T;
}

impl<T> Outcome<T> for T {
    fn finish(self, _function: &'static str) -> T {
        self
    }
}

/// Runs a handler. A panic stops here, and the function returns zero.
pub fn guard<T: Default, O: Outcome<T>>(function: &'static str, handler: impl FnOnce() -> O) -> T {
    let call = || {
        crate::log::start();
        crate::entry::curfew::sit_out();
        handler().finish(function)
    };
    catch_unwind(AssertUnwindSafe(call)).unwrap_or_default()
}

/// A row of the table that [`entry_points!`] makes.
pub struct Function {
    pub name: &'static str,
    pub address: fn() -> FunctionPointer,
    /// For an extension function that glvnd does not know: the stub that finds the right vendor.
    pub dispatcher: Option<fn() -> FunctionPointer>,
}

impl Function {
    pub fn find(table: &'static [Self], name: &str) -> Option<&'static Self> {
        table.iter().find(|function| function.name == name)
    }

    /// The dispatch stub of the function `name`, or null.
    pub fn find_dispatcher(table: &'static [Self], name: Name) -> FunctionPointer {
        let dispatcher = Self::find(table, name.as_str()).and_then(|function| function.dispatcher);
        dispatcher.map_or(std::ptr::null(), |address| address())
    }
}

/// Exports C functions, and lists them in a `FUNCTIONS` table.
///
/// A row is `name(parameters) -> type = handler;`. The handler takes the same parameters and returns an
/// [`Outcome`]. `via route` after it adds a glvnd dispatch stub, which asks `routing::resolve` for the
/// function of the vendor at the end of that route.
/// `then function` after that is given the route and the result.
macro_rules! entry_points {
    ($($name:ident $parameters:tt $(-> $result:ty)? = $handler:path $(, via $route:expr $(, then $then:path)?)?;)*) => {
        $(entry_points!(@export $name $parameters ($($result)?) $handler);)*

        pub static FUNCTIONS: &[$crate::boundary::Function] = &[$($crate::boundary::Function {
            name: stringify!($name),
            address: || $name as $crate::boundary::FunctionPointer,
            dispatcher: entry_points!(@dispatcher $name $parameters ($($result)?) $($route $(, $then)?)?),
        }),*];
    };
    (@export $name:ident ($($argument:ident: $type:ty),* $(,)?) ($($result:ty)?) $handler:path) => {
        verglas_abi::realigning! {
            #[unsafe(no_mangle)]
            pub(super) extern "C" fn $name($($argument: $type),*) $(-> $result)? {
                $crate::boundary::guard(stringify!($name), || $handler($($argument),*))
            }
        }
    };
    (@dispatcher $name:ident $parameters:tt $result:tt) => { None };
    (@dispatcher $name:ident ($($argument:ident: $type:ty),* $(,)?) ($($result:ty)?) $route:expr $(, $then:path)?) => {{
        verglas_abi::realigning! {
            extern "C" fn dispatch($($argument: $type),*) $(-> $result)? {
                type Signature = extern "C" fn($($type),*) $(-> $result)?;
                let function = routing::resolve(stringify!($name), $route);
                // SAFETY: every vendor's function of this name has this signature, and null becomes `None`.
                match unsafe { std::mem::transmute::<*const std::ffi::c_void, Option<Signature>>(function) } {
                    Some(function) => {
                        let result = function($($argument),*);
                        $($then($route, result);)?
                        result
                    }
                    None => Default::default(),
                }
            }
        }
        Some(|| dispatch as $crate::boundary::FunctionPointer)
    }};
}
pub(crate) use entry_points;

/// The numbers that glvnd gave to extension functions, by which a dispatch stub asks for a vendor's function.
pub struct DispatchIndices(Mutex<Vec<DispatchIndex>>);

struct DispatchIndex {
    name: &'static str,
    index: c_int,
}

impl DispatchIndices {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn set(&self, table: &'static [Function], name: Name, index: c_int) {
        let function = Function::find(table, name.as_str());
        let entry = function.map(|function| DispatchIndex { name: function.name, index });
        guard("setDispatchIndex", || self.0.lock().extend(entry))
    }

    pub fn get(&self, name: &str) -> Option<c_int> {
        self.0.lock().iter().rfind(|entry| entry.name == name).map(|entry| entry.index)
    }
}
