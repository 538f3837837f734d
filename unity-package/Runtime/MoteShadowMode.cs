namespace Mote
{
    /// <summary>When a cloud casts shadows.</summary>
    public enum MoteShadowMode
    {
        /// <summary>While it is lit. A scan in its own colours has its shadows in them already.</summary>
        WhenLit,
        /// <summary>Whether it is lit or not.</summary>
        Always,
        /// <summary>It casts none.</summary>
        Never,
    }
}
