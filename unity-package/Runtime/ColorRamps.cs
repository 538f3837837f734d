using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>A cloud's own colours for heights, intensities and classes.</summary>
    [Serializable]
    internal sealed class ColorRamps
    {
        enum Sent { Unknown, Usual, Gradient, Classes }

        // Unity gives every serialized gradient a value, so null cannot stand for none.
        [Tooltip("Colours heights, intensities or classes with the gradient below, over the effects' colour range.")]
        [SerializeField] bool useGradient;
        [SerializeField] Gradient gradient;
        [Tooltip("The colour of each class, by its code. If there are any, they overrule the gradient for classes.")]
        [SerializeField] List<Color> classColors = new List<Color>();

        [NonSerialized] Sent sent;
        [NonSerialized] Gradient sentGradient;
        [NonSerialized] Color[] sentClassColors;

        public Gradient Gradient
        {
            get => useGradient ? gradient : null;
            set
            {
                useGradient = value != null;
                gradient = value ?? gradient;
            }
        }

        public List<Color> ClassColors => classColors;

        public ColorRamps Copy() => new ColorRamps { Gradient = CopyOf(Gradient), classColors = new List<Color>(classColors) };

        public void ForgetWhatWasSent() => sent = Sent.Unknown;

        /// <summary>Tells the library what has changed, even within the gradient or the list.</summary>
        public void Sync(MoteCloudHandle cloud, bool usesClassColors)
        {
            Sent wanted = usesClassColors ? Sent.Classes : Gradient != null ? Sent.Gradient : Sent.Usual;
            if (wanted == sent && !HasChanged())
                return;
            sent = wanted;
            Effects.SetRamp(cloud, sent == Sent.Classes ? TakeClassColors() : sent == Sent.Gradient ? TakeGradient() : new MoteColor[0]);
        }

        static Gradient CopyOf(Gradient original)
        {
            if (original == null)
                return null;
            var copy = new Gradient { mode = original.mode, colorSpace = original.colorSpace };
            copy.SetKeys(original.colorKeys, original.alphaKeys);
            return copy;
        }

        bool HasChanged()
        {
            if (sent != Sent.Classes)
                return sent == Sent.Gradient && !gradient.Equals(sentGradient);
            bool differs = classColors.Count != sentClassColors.Length;
            for (int i = 0; i < classColors.Count && !differs; i++)
                differs = !classColors[i].Equals(sentClassColors[i]);
            return differs;
        }

        MoteColor[] TakeClassColors()
        {
            sentClassColors = classColors.ToArray();
            return Effects.RampOfClasses(Array.ConvertAll(sentClassColors, color => ((Color32)color).ToNative()));
        }

        MoteColor[] TakeGradient()
        {
            sentGradient = CopyOf(gradient);
            var samples = new MoteColor[Effects.RampSteps];
            for (int i = 0; i < samples.Length; i++)
                samples[i] = ((Color32)gradient.Evaluate(i / (samples.Length - 1f))).ToNative();
            return samples;
        }
    }
}
