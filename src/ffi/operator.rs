//! Operators: built-in kernels, and the caller's own.

use std::mem::offset_of;
use std::ptr;

use libc::c_void;

use super::arguments::{array, bounded, create, free, object, versioned};
use super::float_mode::FloatMode;
use super::guard::guard;
use super::matrix::is_complex;
use super::options::{flag, singularity_of};
use super::status::pyraquad_status;
use super::views::or_null;
use crate::error::fail;
use crate::limits::MAX_COMPONENTS;
use crate::{Component, Custom, Family, KernelBatch, Normal, Operator, Outputs, Result};

/// family: 1 / (4 pi r) in three dimensions, and -log(r) / (2 pi) in two. It has no parameter.
pub const PYRAQUAD_LAPLACE: i32 = 0;
/// family: exp(ikr) / (4 pi r) in three dimensions. Its parameters are Re k and Im k.
pub const PYRAQUAD_HELMHOLTZ: i32 = 1;
/// family: r^-alpha in any dimension. Its parameter is alpha.
pub const PYRAQUAD_RIESZ: i32 = 2;

/// outputs: the kernel itself, which gives the single layer.
pub const PYRAQUAD_VALUE: i32 = 1;
/// outputs: its derivative along the normal at x, the adjoint double layer. inputs: that normal.
pub const PYRAQUAD_NORMAL_X: i32 = 2;
/// outputs: its derivative along the normal at y, the double layer. inputs: that normal.
pub const PYRAQUAD_NORMAL_Y: i32 = 4;
/// outputs: its gradient in x, which has space_dim components.
pub const PYRAQUAD_GRADIENT: i32 = 8;
/// outputs: its derivative along both normals, the hypersingular kernel. Elements that touch need finite_part.
pub const PYRAQUAD_NORMAL_XY: i32 = 16;
/// outputs: its second derivatives in x, row by row, which are space_dim * space_dim components.
pub const PYRAQUAD_HESSIAN: i32 = 32;
/// inputs: x and y. A kernel that asks for them takes several times as long.
pub const PYRAQUAD_POSITIONS: i32 = 256;
/// inputs: the numbers of the two elements.
pub const PYRAQUAD_ELEMENTS: i32 = 512;

/// A kernel with one or more components, each of which knows its singularity. Any number of threads
/// and meshes may share one.
pub struct pyraquad_operator {
    pub(super) core: Operator<'static>,
    function: pyraquad_batch_kernel,
    context: *mut c_void,
}

/// Points at which the caller's own kernel is wanted. They may belong to different pairs. What the
/// kernel has not asked for is null. Later versions may add fields at the end.
#[repr(C)]
pub struct pyraquad_batch {
    /// A multiple of 8.
    pub count: usize,
    pub stride: usize,
    /// x - y, free of cancellation: z[c * stride + q] for c < space_dim and q < count.
    pub z: *const f64,
    /// Like z.
    pub x: *const f64,
    /// Like z.
    pub y: *const f64,
    /// The unit normal at x, like z.
    pub normal_x: *const f64,
    /// The unit normal at y, like z.
    pub normal_y: *const f64,
    /// element_x[q], in its mesh.
    pub element_x: *const i64,
    /// element_y[q], in its mesh.
    pub element_y: *const i64,
    /// Takes component k at point q, or its real part, in re[k * stride + q].
    pub re: *mut f64,
    /// Takes the imaginary parts. Null if the kernel is real.
    pub im: *mut f64,
    pub space_dim: i32,
}

/// Fills a batch. Returns 0, or else the call fails. It must return: no exception and no longjmp may
/// leave it. It runs in each thread that uses its operator.
pub type pyraquad_batch_kernel =
    Option<unsafe extern "C" fn(context: *mut c_void, batch: *const pyraquad_batch) -> i32>;

/// How one component of the caller's own kernel behaves where x = y.
#[repr(C)]
pub struct pyraquad_component {
    /// With PYRAQUAD_POWER: the component is r^-alpha times a smooth function of r and the direction.
    pub alpha: f64,
    /// PYRAQUAD_POWER or PYRAQUAD_LOG.
    pub singularity: i32,
    /// 1 promises k(t z) = t^-alpha k(z), which saves the radial points.
    pub homogeneous: i32,
    /// 0, or PYRAQUAD_NORMAL_X or PYRAQUAD_NORMAL_Y to promise a factor (x - y) . n with that normal, as
    /// a double layer has. The component is then zero where both elements lie in one plane.
    pub normal_factor: i32,
    /// Must be 0.
    pub reserved: i32,
}

/// The declaration of the caller's own kernel. Fill it with zeros, and then set size and what you need.
#[repr(C)]
pub struct pyraquad_custom {
    /// sizeof(pyraquad_custom).
    pub size: usize,
    pub kernel: pyraquad_batch_kernel,
    /// Handed to the kernel. It may be null.
    pub context: *mut c_void,
    pub component_count: usize,
    /// They are copied.
    pub components: *const pyraquad_component,
    /// The smooth factor varies as exp(i wavenumber r).
    pub wavenumber: f64,
    /// PYRAQUAD_REAL or PYRAQUAD_COMPLEX.
    pub scalar: i32,
    /// What the kernel needs besides x - y: a sum of PYRAQUAD_POSITIONS, PYRAQUAD_NORMAL_X,
    /// PYRAQUAD_NORMAL_Y and PYRAQUAD_ELEMENTS.
    pub inputs: i32,
    /// With PYRAQUAD_POSITIONS: besides x - y, the kernel varies on an element like a polynomial of
    /// this degree.
    pub position_degree: i32,
    /// Must be 0.
    pub reserved: i32,
    /// The kernel also falls as exp(-decay r).
    pub decay: f64,
}

impl pyraquad_operator {
    /// Calls the caller's function, in the caller's floating-point mode.
    ///
    /// # Safety
    /// The C contract.
    pub(super) unsafe fn call(&self, batch: KernelBatch<'_>, host_mode: FloatMode) -> i32 {
        let batch = pyraquad_batch {
            count: batch.count,
            stride: batch.stride,
            z: batch.z.as_ptr(),
            x: or_null(batch.x),
            y: or_null(batch.y),
            normal_x: or_null(batch.normal_x),
            normal_y: or_null(batch.normal_y),
            element_x: or_null(batch.element_x),
            element_y: or_null(batch.element_y),
            re: batch.re.as_mut_ptr(),
            im: if batch.im.is_empty() {
                ptr::null_mut()
            } else {
                batch.im.as_mut_ptr()
            },
            space_dim: (batch.z.len() / batch.stride) as i32,
        };
        // SAFETY: the kernel gets arrays of the lengths that the comments state.
        self.function.map_or(-1, |function| {
            host_mode.run(|| unsafe { function(self.context, &batch) })
        })
    }
}

/// A built-in kernel, with r = |x - y|. family is PYRAQUAD_LAPLACE, PYRAQUAD_HELMHOLTZ or PYRAQUAD_RIESZ;
/// parameters may be null if it has none. outputs is a sum of PYRAQUAD_VALUE, PYRAQUAD_NORMAL_X,
/// PYRAQUAD_NORMAL_Y, PYRAQUAD_GRADIENT, PYRAQUAD_NORMAL_XY and PYRAQUAD_HESSIAN, and the components come in
/// that order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_operator_new(
    family: i32,
    parameters: *const f64,
    outputs: i32,
    op: *mut *mut pyraquad_operator,
) -> pyraquad_status {
    let make = || {
        // SAFETY: the C contract, and each family states its parameters.
        let parameters = |count| unsafe { array("parameters", parameters, count) };
        let family = match family {
            PYRAQUAD_LAPLACE => Family::Laplace,
            PYRAQUAD_HELMHOLTZ => parameters(2).map(|k| Family::Helmholtz(k[0], k[1]))?,
            PYRAQUAD_RIESZ => Family::Riesz(parameters(1)?[0]),
            _ => fail!(
                BadArgument,
                "family is {family}, and must be PYRAQUAD_LAPLACE, PYRAQUAD_HELMHOLTZ or PYRAQUAD_RIESZ"
            ),
        };
        let all = PYRAQUAD_VALUE
            + PYRAQUAD_NORMAL_X
            + PYRAQUAD_NORMAL_Y
            + PYRAQUAD_GRADIENT
            + PYRAQUAD_NORMAL_XY
            + PYRAQUAD_HESSIAN;
        if !(1..=all).contains(&outputs) {
            fail!(
                BadArgument,
                "outputs is {outputs}, and must be a sum of one or more of PYRAQUAD_VALUE, PYRAQUAD_NORMAL_X, \
                 PYRAQUAD_NORMAL_Y, PYRAQUAD_GRADIENT, PYRAQUAD_NORMAL_XY and PYRAQUAD_HESSIAN"
            );
        }
        let core = Operator::new(family, Outputs(outputs as u8))?;
        Ok(pyraquad_operator {
            core,
            function: None,
            context: ptr::null_mut(),
        })
    };
    // SAFETY: the C contract.
    guard(|| unsafe { create("op", op, make) })
}

fn component_of(given: &pyraquad_component) -> Result<Component> {
    if given.reserved != 0 {
        fail!(BadOption, "reserved is {}, and must be 0", given.reserved);
    }
    Ok(Component {
        singularity: singularity_of(given.singularity, given.alpha)?,
        homogeneous: flag("homogeneous", given.homogeneous)?,
        normal_factor: match given.normal_factor {
            0 => None,
            PYRAQUAD_NORMAL_X => Some(Normal::X),
            PYRAQUAD_NORMAL_Y => Some(Normal::Y),
            other => fail!(
                BadOption,
                "normal_factor is {other}, and must be 0, PYRAQUAD_NORMAL_X or PYRAQUAD_NORMAL_Y"
            ),
        },
    })
}

/// The caller's own kernel. At its first use on a mesh it is tried at a few small distances, on the
/// first elements, and refused with PYRAQUAD_ERROR_WRONG_KERNEL if it is not as declared.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_operator_new_custom(
    custom: *const pyraquad_custom,
    op: *mut *mut pyraquad_operator,
) -> pyraquad_status {
    let make = || {
        // SAFETY: the C contract. The struct begins with its size, and zero is a value of every field.
        let given = unsafe { versioned("custom", custom, offset_of!(pyraquad_custom, decay)) }?;
        let (count, inputs) = (
            bounded("component_count", given.component_count, MAX_COMPONENTS)?,
            given.inputs,
        );
        // SAFETY: the C contract.
        let components = unsafe { array("components", given.components, count) }?;
        if given.kernel.is_none() {
            fail!(NullPointer, "kernel is null");
        }
        if inputs
            & !(PYRAQUAD_POSITIONS | PYRAQUAD_NORMAL_X | PYRAQUAD_NORMAL_Y | PYRAQUAD_ELEMENTS)
            != 0
        {
            fail!(
                BadOption,
                "inputs is {inputs}, and must be a sum of PYRAQUAD_POSITIONS, PYRAQUAD_NORMAL_X, PYRAQUAD_NORMAL_Y \
                 and PYRAQUAD_ELEMENTS"
            );
        }
        if given.reserved != 0 {
            fail!(BadOption, "reserved is {}, and must be 0", given.reserved);
        }
        let degree = bounded("position_degree", given.position_degree, u32::MAX as usize)? as u32;
        let component = |(c, given)| {
            component_of(given).map_err(|error| error.about(format_args!("component {c}")))
        };
        let core = Operator::declared(Custom {
            components: components
                .iter()
                .enumerate()
                .map(component)
                .collect::<Result<_>>()?,
            complex: is_complex(given.scalar)?,
            wavenumber: given.wavenumber,
            decay: given.decay,
            positions: (inputs & PYRAQUAD_POSITIONS != 0).then_some(degree),
            normal_x: inputs & PYRAQUAD_NORMAL_X != 0,
            normal_y: inputs & PYRAQUAD_NORMAL_Y != 0,
            elements: inputs & PYRAQUAD_ELEMENTS != 0,
        })?;
        Ok(pyraquad_operator {
            core,
            function: given.kernel,
            context: given.context,
        })
    };
    // SAFETY: the C contract.
    guard(|| unsafe { create("op", op, make) })
}

/// Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_operator_free(op: *mut pyraquad_operator) {
    // SAFETY: the C contract.
    unsafe { free(op) }
}

/// The argument `op`.
///
/// # Safety
/// The C contract.
pub(super) unsafe fn operator_of<'a>(
    op: *const pyraquad_operator,
) -> Result<&'a pyraquad_operator> {
    // SAFETY: the same contract.
    unsafe { object("op", op) }
}
