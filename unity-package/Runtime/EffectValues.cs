using System;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>The numbers of a cloud's effects. It is a struct, since the Animator drives a struct's fields.</summary>
    [Serializable]
    internal struct EffectValues
    {
        // Scenes and animation clips hold these names.
        [Header("Colour")]
        [Tooltip("Multiplies each colour. Its alpha multiplies the opacity.")]
        public Color tint;
        [Tooltip("Linear light that the cloud gives off, whatever lights it.")]
        [ColorUsage(false, true)] public Color emission;
        [Tooltip("Multiplies the emission.")]
        [Min(0)] public float emissionEnergy;
        [Tooltip("Each step of 1 doubles the brightness.")]
        [Range(-4, 4)] public float exposure;
        [Tooltip("1 changes nothing, and 0 leaves middle grey.")]
        [Range(0, 4)] public float contrast;
        [Tooltip("1 changes nothing, and 0 leaves greys.")]
        [Range(0, 4)] public float saturation;
        [Tooltip("Below 1, what is behind the cloud shows through it.")]
        [Range(0, 1)] public float opacity;

        [Header("Light")]
        [Tooltip("Shows the scan's own colours with the sun's shadows on them, and lets other lights brighten them. It overrules Lit.")]
        public bool bakedLight;
        [Tooltip("The share of baked light that a shadow takes away.")]
        [Range(0, 1)] public float shadowDarkness;

        [Header("Dissolve")]
        [Tooltip("0 is whole, and 1 is gone.")]
        [Range(0, 1)] public float dissolve;
        [Tooltip("Whether it spreads from its origin, with a glowing rim. Otherwise it is even.")]
        public bool dissolveSpreads;
        [Tooltip("Where it spreads from, in local space.")]
        public Vector3 dissolveOrigin;
        [Tooltip("The size of its patches, or 0 for one that suits the cloud.")]
        [Min(0)] public float dissolveGrain;
        [Tooltip("The linear light that the rim gives off.")]
        [ColorUsage(false, true)] public Color dissolveRimColor;
        [Tooltip("The width of the rim, or 0 for one that suits the grain.")]
        [Min(0)] public float dissolveRimWidth;

        [Header("Sway")]
        [Tooltip("How far the highest points swing each way, in local space. The lowest stay.")]
        public Vector3 sway;
        [Tooltip("Swings a second.")]
        public float swayFrequency;
        [Tooltip("The distance between gusts, or 0 for the whole cloud to swing at once.")]
        [Min(0)] public float swayWavelength;
        [Tooltip("Added to the swings so far. At 0.25 the cloud leans by the whole sway.")]
        public float swayPhase;

        [Header("Ripple")]
        [Tooltip("How far a crest of the rings moves the points, in local space.")]
        public Vector3 ripple;
        [Tooltip("Where the rings start, in local space.")]
        public Vector3 rippleOrigin;
        [Tooltip("The distance between crests.")]
        [Min(0)] public float rippleWavelength;
        [Tooltip("Crests a second.")]
        public float rippleFrequency;
        [Tooltip("The distance at which the rings have died away, or 0 for none.")]
        [Min(0)] public float rippleRadius;
        [Tooltip("Added to the crests so far.")]
        public float ripplePhase;

        [Header("Burst")]
        [Tooltip("How far the fastest points have flown.")]
        public float burst;
        [Tooltip("What they fly away from, in local space.")]
        public Vector3 burstOrigin;
        [Tooltip("Only points this close to its origin fly. With 0, all do.")]
        [Min(0)] public float burstRadius;

        [Header("Ramp")]
        [Tooltip("The heights, intensities or classes at the two ends of the colour ramp. If they are equal, the range fits the scan.")]
        public Vector2 colorRange;

        /// <summary>They change nothing. A test compares them with the library's.</summary>
        public static EffectValues Default => new EffectValues
        {
            tint = Color.white,
            emission = Color.black,
            emissionEnergy = 1,
            contrast = 1,
            saturation = 1,
            opacity = 1,
            shadowDarkness = 0.7f,
            dissolveRimColor = new Color(4, 0.8f, 0.1f),
            swayFrequency = 0.5f,
            rippleWavelength = 1,
            rippleFrequency = 1,
        };

        public float TotalOpacity => opacity * tint.a;

        /// <summary>The farthest that a point can be drawn from its place, in local space.</summary>
        public float Reach => sway.magnitude + ripple.magnitude + Mathf.Abs(burst);

        /// <summary>Takes the places that the library has worked out for a new piece.</summary>
        public void TakeOrigins(MoteEffects native)
        {
            dissolveOrigin = ToUnity(native.dissolve_origin);
            rippleOrigin = ToUnity(native.ripple_origin);
            burstOrigin = ToUnity(native.burst_origin);
        }

        public MoteEffects ToNative()
        {
            MoteEffects native = Effects.Default();
            native.tint = Rgb(tint.linear);
            native.emission = Rgb(emission * emissionEnergy);
            native.exposure = exposure;
            native.contrast = contrast;
            native.saturation = saturation;
            native.opacity = TotalOpacity;
            native.baked_light = Library.Bool(bakedLight);
            native.shadow_darkness = shadowDarkness;
            native.dissolve = dissolve;
            native.dissolve_spreads = Library.Bool(dissolveSpreads);
            native.dissolve_origin = Xyz(dissolveOrigin);
            native.dissolve_grain = dissolveGrain;
            native.dissolve_rim_color = Rgb(dissolveRimColor);
            native.dissolve_rim_width = dissolveRimWidth;
            native.sway = Xyz(sway);
            native.sway_frequency = swayFrequency;
            native.sway_wavelength = swayWavelength;
            native.sway_phase = swayPhase;
            native.ripple = Xyz(ripple);
            native.ripple_origin = Xyz(rippleOrigin);
            native.ripple_wavelength = rippleWavelength;
            native.ripple_frequency = rippleFrequency;
            native.ripple_radius = rippleRadius;
            native.ripple_phase = ripplePhase;
            native.burst = burst;
            native.burst_origin = Xyz(burstOrigin);
            native.burst_radius = burstRadius;
            native.ramp_low = colorRange.x;
            native.ramp_high = colorRange.y;
            return native;
        }

        static MoteVec3f Rgb(Color color) => new MoteVec3f { x = color.r, y = color.g, z = color.b };

        static MoteVec3f Xyz(Vector3 v) => new MoteVec3f { x = v.x, y = v.y, z = v.z };

        static Vector3 ToUnity(MoteVec3f v) => new Vector3(v.x, v.y, v.z);
    }
}
