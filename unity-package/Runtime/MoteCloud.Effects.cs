using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    // What a game does to a cloud's look. None of it uploads points, or is seen by queries, edits or colliders.
    public sealed partial class MoteCloud
    {
        [Tooltip("A material whose shader was made from a .moteshader file, or none.")]
        [SerializeField] Material material;
        [SerializeField] EffectValues effects = EffectValues.Default;
        [SerializeField] ColorRamps ramps = new ColorRamps();

        [NonSerialized] EffectValues sentEffects;
        [NonSerialized] bool sentClassColors;

        /// <summary>A material whose shader was made from a .moteshader file, or null. Changes to it show at once.</summary>
        public Material Material { get => material; set => material = value; }

        /// <summary>Multiplies each colour. Its alpha multiplies the opacity.</summary>
        public Color Tint { get => effects.tint; set => effects.tint = value; }

        /// <summary>Linear light that the cloud gives off, whatever lights it.</summary>
        public Color Emission { get => effects.emission; set => effects.emission = value; }

        /// <summary>Multiplies the emission.</summary>
        public float EmissionEnergy { get => effects.emissionEnergy; set => effects.emissionEnergy = value; }

        /// <summary>Each step of 1 doubles the brightness.</summary>
        public float Exposure { get => effects.exposure; set => effects.exposure = value; }

        /// <summary>1 changes nothing, and 0 leaves middle grey.</summary>
        public float Contrast { get => effects.contrast; set => effects.contrast = value; }

        /// <summary>1 changes nothing, and 0 leaves greys.</summary>
        public float Saturation { get => effects.saturation; set => effects.saturation = value; }

        /// <summary>Below 1, what is behind the cloud shows through it.</summary>
        public float Opacity { get => effects.opacity; set => effects.opacity = value; }

        /// <summary>Shows the scan's own colours with the sun's shadows on them, and lets other lights brighten them. It overrules Lit.</summary>
        public bool BakedLight { get => effects.bakedLight; set => effects.bakedLight = value; }

        /// <summary>The share of baked light that a shadow takes away.</summary>
        public float ShadowDarkness { get => effects.shadowDarkness; set => effects.shadowDarkness = value; }

        /// <summary>0 is whole, and 1 is gone.</summary>
        public float Dissolve { get => effects.dissolve; set => effects.dissolve = value; }

        /// <summary>Whether it spreads from its origin, with a glowing rim. Otherwise it is even.</summary>
        public bool DissolveSpreads { get => effects.dissolveSpreads; set => effects.dissolveSpreads = value; }

        /// <summary>Where it spreads from, in local space.</summary>
        public Vector3 DissolveOrigin { get => effects.dissolveOrigin; set => effects.dissolveOrigin = value; }

        /// <summary>The size of its patches, or 0 for one that suits the cloud.</summary>
        public float DissolveGrain { get => effects.dissolveGrain; set => effects.dissolveGrain = value; }

        /// <summary>The linear light that the rim gives off.</summary>
        public Color DissolveRimColor { get => effects.dissolveRimColor; set => effects.dissolveRimColor = value; }

        /// <summary>The width of the rim, or 0 for one that suits the grain.</summary>
        public float DissolveRimWidth { get => effects.dissolveRimWidth; set => effects.dissolveRimWidth = value; }

        /// <summary>How far the highest points swing each way, in local space. The lowest stay.</summary>
        public Vector3 Sway { get => effects.sway; set => effects.sway = value; }

        /// <summary>Swings a second.</summary>
        public float SwayFrequency { get => effects.swayFrequency; set => effects.swayFrequency = value; }

        /// <summary>The distance between gusts, or 0 for the whole cloud to swing at once.</summary>
        public float SwayWavelength { get => effects.swayWavelength; set => effects.swayWavelength = value; }

        /// <summary>Added to the swings so far. At 0.25 the cloud leans by the whole sway.</summary>
        public float SwayPhase { get => effects.swayPhase; set => effects.swayPhase = value; }

        /// <summary>How far a crest of the rings moves the points, in local space.</summary>
        public Vector3 Ripple { get => effects.ripple; set => effects.ripple = value; }

        /// <summary>Where the rings start, in local space.</summary>
        public Vector3 RippleOrigin { get => effects.rippleOrigin; set => effects.rippleOrigin = value; }

        /// <summary>The distance between crests.</summary>
        public float RippleWavelength { get => effects.rippleWavelength; set => effects.rippleWavelength = value; }

        /// <summary>Crests a second.</summary>
        public float RippleFrequency { get => effects.rippleFrequency; set => effects.rippleFrequency = value; }

        /// <summary>The distance at which the rings have died away, or 0 for none.</summary>
        public float RippleRadius { get => effects.rippleRadius; set => effects.rippleRadius = value; }

        /// <summary>Added to the crests so far.</summary>
        public float RipplePhase { get => effects.ripplePhase; set => effects.ripplePhase = value; }

        /// <summary>How far the fastest points have flown.</summary>
        public float Burst { get => effects.burst; set => effects.burst = value; }

        /// <summary>What they fly away from, in local space.</summary>
        public Vector3 BurstOrigin { get => effects.burstOrigin; set => effects.burstOrigin = value; }

        /// <summary>Only points this close to its origin fly. With 0, all do.</summary>
        public float BurstRadius { get => effects.burstRadius; set => effects.burstRadius = value; }

        /// <summary>The heights, intensities or classes at the two ends of the colour ramp. If they are equal, the range fits the scan.</summary>
        public Vector2 ColorRange { get => effects.colorRange; set => effects.colorRange = value; }

        /// <summary>The colours of heights, intensities or classes, over ColorRange. Null gives the usual ones.</summary>
        public Gradient ColorRamp { get => ramps.Gradient; set => ramps.Gradient = value; }

        /// <summary>The colour of each class, by its code. If there are any, they overrule the ramp for classes, and further classes are grey.</summary>
        public List<Color> ClassColors => ramps.ClassColors;

        /// <summary>As of the last sync: the clouds with which it shares a picture.</summary>
        internal PictureGroup Group { get; private set; }

        unsafe void SyncEffects()
        {
            PictureGroup group = PictureGroup.For(material, effects.TotalOpacity < 1);
            bool hasClassColors = colorBy == MoteColorBy.Class && ClassColors.Count > 0;
            EffectValues wanted = effects, last = sentEffects;
            bool isSame = group == Group && hasClassColors == sentClassColors && Bytes.AreEqual(&wanted, &last, sizeof(EffectValues));
            Group = group;
            sentEffects = wanted;
            sentClassColors = hasClassColors;
            ramps.Sync(native.Handle, hasClassColors);
            if (isSame)
                return;
            MoteEffects next = wanted.ToNative();
            next.group = group.Number;
            if (hasClassColors)
            {
                next.ramp_low = 0;
                next.ramp_high = Effects.RampSteps - 1;
            }
            Effects.Set(native.Handle, next);
            UpdateBounds();
        }

        void ForgetSentEffects()
        {
            Group = null;
            ramps.ForgetWhatWasSent();
        }

        void TakeEffects(MoteCloud from)
        {
            material = from.material;
            ramps = from.ramps.Copy();
            effects = from.effects;
        }
    }
}
