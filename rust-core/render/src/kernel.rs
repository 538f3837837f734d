//! The compiled shaders.

/// The SPIR-V that `build.rs` wrote under a name.
macro_rules! spirv {
    ($name:literal) => {{
        static WORDS: &[u32] = &include!(concat!(env!("OUT_DIR"), "/", $name, ".words"));
        WORDS
    }};
}
pub(crate) use spirv;

macro_rules! kernels {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A compute shader that a plan dispatches. Its entry point is `main`.
        ///
        /// All take the same [bindings](crate::BufferId::bindings), in set 0. A dispatch's four
        /// words are push constants.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Kernel {
            $($(#[$doc])* #[doc(hidden)] $variant,)*
        }

        impl Kernel {
            /// Every kernel. Plans fit only the kernels of the release that made them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The kernel's name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The kernel as SPIR-V 1.3.
            pub fn spirv(self) -> &'static [u32] {
                match self {
                    $(Self::$variant => spirv!($name),)*
                }
            }

            /// The kernel as HLSL for shader model 5.0. Each binding is the register of that
            /// number, and the push constants are `b8`.
            pub fn hlsl(self) -> &'static str {
                match self {
                    $(Self::$variant => include_str!(concat!(env!("OUT_DIR"), "/", $name, ".hlsl")),)*
                }
            }
        }
    };
}

kernels! {
    /// Empties the pixel pyramid.
    Clear = "clear",
    /// Widens single pixels to splats, and writes the picture.
    Expand = "expand",
    /// Writes the picture from what the rasteriser drew.
    Resolve = "resolve",
    /// Adds normals, eye-dome lighting, lights and fog to the picture.
    Shade = "shade",
    /// Finds each pixel's nearest point.
    Depth = "depth",
    /// The depth pass with attributes, clips and thinning.
    DepthFull = "depth_full",
    /// The depth pass for two eyes.
    DepthStereo = "depth_stereo",
    /// The full depth pass for two eyes.
    DepthFullStereo = "depth_full_stereo",
    /// Sums the colours close behind each pixel's nearest point.
    Blend = "blend",
    /// The blend pass with attributes, clips and thinning.
    BlendFull = "blend_full",
    /// The blend pass for two eyes.
    BlendStereo = "blend_stereo",
    /// The full blend pass for two eyes.
    BlendFullStereo = "blend_full_stereo",
    /// Joins one level of the pixel pyramid with those above it.
    Merge = "merge",
    /// The merge for a frame with normals.
    MergeNormals = "merge_normals",
    /// The expansion for a frame with normals.
    ExpandNormals = "expand_normals",
    /// Averages the picture with the earlier ones of a view at rest.
    Refine = "refine",
    /// The full depth pass with effects.
    DepthEffects = "depth_effects",
    /// The depth pass with effects, for two eyes.
    DepthEffectsStereo = "depth_effects_stereo",
    /// The full blend pass with effects.
    BlendEffects = "blend_effects",
    /// The blend pass with effects, for two eyes.
    BlendEffectsStereo = "blend_effects_stereo",
    /// Applies emission and opacity to the picture, for a host that reads no tags.
    Finish = "finish",
}

impl Kernel {
    /// Whether only clouds with effects need it, so that the first frame need not wait for it.
    #[doc(hidden)]
    pub fn is_for_effects(self) -> bool {
        matches!(
            self,
            Self::DepthEffects
                | Self::DepthEffectsStereo
                | Self::BlendEffects
                | Self::BlendEffectsStereo
                | Self::Finish
        )
    }
}
